import pytest
from sheets import BASE, I8, I16, OCTETS, REAL, TEXT, U8, U16, U32, pdo, play, reads, record, values, variable

START = "nmt: {node: io, command: start}"
END = BASE.count("\n")


def read(address, value):
    return f'read: {{node: io, object: "{address}", equals: {value}}}'


def line_of(sheet, text):
    return sheet.splitlines().index(text) + 1


def test_each_file_of_the_corpus_serves_its_own_values(canrig, corpus):
    files = sorted(corpus.glob("eds/*.[ed][dc][sf]"))
    assert files
    for path in files:
        expected = values(path.read_text("latin-1"), 9)
        assert expected, path
        run = play(canrig, path.read_bytes(), *reads(expected), START, "wait: 20ms")
        assert run.frames("709#00"), path
        assert len(run.err.splitlines()) < 30, path


@pytest.mark.parametrize("kind, written, data", [
    (U32, "$NODEID+0x180", "89010000"), (U32, "384 + $NodeId", "89010000"), (U8, "$nodeid", "09"), (U8, "017", "0f"),
    (I16, "0xFFFE", "feff"), (I16, "-2", "feff"), (I8, "0xFFFFFF80", "80"), (U16, "0X1f ; mV", "1f00"),
    (REAL, "1.5", "0000c03f"), (REAL, "0x3FC00000", "0000c03f"), (OCTETS, "01 Ab", "01ab"), (TEXT, "a;b", "613b62"),
    (11, "Ab", "41006200"), (TEXT, '" a"', "2061"),
])
def test_notations(canrig, kind, written, data):
    assert play(canrig, BASE + variable("2000", kind, written), *reads({(0x2000, 0): bytes.fromhex(data)})).err == ""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(canrig, encoding, end):
    sheet = (BASE + variable("2000", TEXT, "5 € µ")).replace("\n", end).encode(encoding)
    run = play(canrig, sheet, *reads({(0x2000, 0): "5 € µ".encode()}))
    assert ("Windows-1252" in run.err) if encoding == "cp1252" else run.err == ""


@pytest.mark.parametrize("case", [str.upper, str.lower])
@pytest.mark.parametrize("section", ["DeviceComissioning", "DeviceCommissioning"])
def test_a_dcf_in_any_case_gives_node_id_and_values(canrig, case, section):
    sheet = case(BASE + variable("2000", U8, 1, ParameterValue=2) + f"[{section}]\nNodeID=0x21\n")
    run = play(canrig, sheet, read("2000", 2), read("1014", 0xA1), node="")
    assert run.frames("721#00") and run.err == ""


def test_compact_arrays_and_pdos(canrig):
    sheet = BASE.replace("LSS_", "CompactPDO=0x13\nNrOfTXPDO=2\nGranularity=16\nLSS_")
    sheet += variable("2000", U8, 7, "ro", ObjectType=8, CompactSubObj=12)
    sheet += "[2000Name]\nNrOfEntries=1\n10=Tenth\n[2000Value]\nNrOfEntries=1\n11=5\n"
    run = play(canrig, sheet, read("2000:00", 12), read("2000:0A", 7), read("2000:0B", 5), read("1801:01", 0x289),
               read("1801:05", 0), read("1A01:04", 0), "read: {node: io, object: 1801:03, abort: 0x06090011}",
               "write: {node: io, object: 2000:0A, value: 1, abort: 0x06010002}")
    assert run.said("read-only", "Tenth") and run.err == ""


@pytest.mark.parametrize("sheet, line, words, step", [
    (variable("2000", U8, 1) + "defaultvalue=2\n", "defaultvalue=2", f"twice, on lines {END + 5} and {END + 6}",
     read("2000", 2)),
    (variable("2000", U8, 77, HighLimit=5), "DefaultValue=77", "above the upper limit 5", read("2000", 77)),
    (variable("2000", U8, "0x1FE"), "DefaultValue=0x1FE", "does not fit", read("2000", 254)),
    (variable("2000", U8, "n/a"), "DefaultValue=n/a", "not a number", read("2000", 0)),
    (variable("2000", U8, "019"), "DefaultValue=019", "read as decimal", read("2000", 19)),
    (variable("2000", U8, 3, "read"), "AccessType=read", "unknown", read("2000", 3)),
    (variable("2000", U8, 3, LowLimit=9, HighLimit=1), "LowLimit=9", "ignored",
     "write: {node: io, object: 2000, value: 4}"),
    ("[2000]\nObjectType=8\n" + variable("2000sub2", U8), "[2000]", "no sub-index 0", read("2000:00", 2)),
    (variable("2000sub1", U8, 6), "[2000sub1]", "taken as a record", read("2000:01", 6)),
    ("[OptionalObjects]\n1=0x6000\n", "1=0x6000", "no section", read("1000", 0x191)),
    (variable("2000", U8, "7\0"), "DefaultValue=7\0", "zero bytes", read("2000", 7)),
    ("stray words\n", "stray words", "skipped", read("1000", 0x191)),
], ids=lambda _: "")
def test_a_fault_is_a_warning_with_its_line(canrig, sheet, line, words, step):
    sheet = BASE + sheet
    run = play(canrig, sheet, step)
    place = f"io.eds:{line_of(sheet, line)}: "
    assert any(place + "warning" in warning and words in warning for warning in run.err.splitlines()), run.err
    assert run.said(place, words)
    assert canrig.call("check", "scenario.yaml", folder=run.folder).err == run.err


def test_mandatory_objects_are_added(canrig):
    sheet = "[DeviceInfo]\nVendorNumber=0x77\n" + variable("2000", U8)
    run = play(canrig, sheet, read("1000", 0), read("1018:01", 0x77))
    assert all(run.said(address, "mandatory") for address in ["1000:00", "1001:00", "1017:00", "1018:01"])


def test_a_faulty_mapping_keeps_its_layout(canrig):
    sheet = BASE + variable("2000", U16, "0x1234", "ro", PDOMapping=1) + variable("2001", U8, "0x56", "ro")
    sheet += pdo(0x1800, "$NODEID+0x180", 255, [0x20000008, 0x30000010, 0, 0x20010008, 0x20000040])
    run = play(canrig, sheet, START, "expect: {frame: 189#34000056, within: 5ms}")
    for words in ["has 16 bits", "does not exist", "empty", "not marked as mappable", "fit into 64 bits"]:
        assert words in run.err


def test_many_faults_do_not_flood(canrig):
    run = play(canrig, BASE + record("2000", {sub: (U8, "x") for sub in range(1, 41)}))
    assert len(run.err.splitlines()) == 4 and "37 more" in run.err
    assert len(run.said("not a number")) == 40


@pytest.mark.parametrize("content, words", [
    (b"", "io.eds:1: it is no EDS"), (b"[FileInfo]\nFileName=x\n", "io.eds:1: it is no EDS"),
    (b"\n<?xml version='1.0'?>", "io.eds:2: this is XML"), (b"PK\x03\x04\x00\x00x", "io.eds:1: it is no EDS"),
])
def test_what_cannot_be_used_is_refused(canrig, content, words):
    assert words in play(canrig, content, status=2).err
