"""Small EDS files for the tests, and a reader that shares nothing with the program's."""

import configparser
import re
import struct

U8, U16, U32, I8, I16, I32, REAL, TEXT, OCTETS = 5, 6, 7, 2, 3, 4, 8, 9, 10
SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 1, 6: 2, 7: 4, 0x10: 3, 0x12: 5, 0x13: 6, 0x14: 7, 0x15: 8, 0x16: 3, 0x1B: 8}


def variable(name, kind, value="", access="rw", **more):
    keys = {"ParameterName": f"Object {name}", "DataType": kind, "AccessType": access, "DefaultValue": value, **more}
    return f"[{name}]\n" + "".join(f"{key}={text}\n" for key, text in keys.items())


def record(index, entries, count=None, access="ro", key="DefaultValue"):
    """`entries` maps a sub-index to its type and value, which stands under `key`."""
    text = f"[{index}]\nParameterName=Object {index}\nObjectType=9\n"
    text += variable(f"{index}sub0", U8, access=access, **{key: max(entries) if count is None else count})
    return text + "".join(variable(f"{index}sub{sub:X}", kind, **{key: v}) for sub, (kind, v) in entries.items())


def pdo(index, cob_id, kind, mapping, timer=0, key="DefaultValue"):
    entries = {sub: (U32, hex(entry)) for sub, entry in enumerate([*mapping, 0], 1)}
    communication = record(f"{index:X}", {1: (U32, cob_id), 2: (U8, kind), 5: (U16, timer)}, key=key)
    return communication + record(f"{index + 0x200:X}", entries, len(mapping), "rw", key)


BASE = (
    "[DeviceInfo]\nLSS_Supported=1\n"
    + variable("1000", U32, "0x191", "ro")
    + variable("1001", U8, 0, "ro")
    + variable("1014", U32, "$NODEID+0x80")
    + variable("1017", U16, 0)
    + record("1018", {sub: (U32, sub) for sub in range(1, 5)})
)


def play(canrig, sheet, *steps, node="node_id: 9", master="", status=0, more=""):
    """Runs the steps, once the node `io` has booted from the sheet."""
    (canrig.folder / "io.eds").write_bytes(sheet if isinstance(sheet, bytes) else sheet.encode())
    head = f"""
        canrig: 1
        bus: {{bitrate: 500k}}
        nodes:
          plc: {{model: master, {master}}}
          io: {{model: eds, file: ../io.eds, {node}}}
        {more}
        steps:
        - at: 101ms
        """
    return canrig.run(head, *(f"- {step}\n" for step in steps), status=status)


def values(text, node_id):
    """The bytes of each readable variable to which the file gives a value, by index and sub-index"""
    ini = configparser.RawConfigParser(strict=False)
    ini.read_string("\n".join(line.strip() for line in text.split("\n")))
    found = {}
    for name, keys in ini.items():
        match = re.fullmatch(r"([0-9A-F]{4})(?:sub([0-9A-F]+))?", name, re.I)
        if not match or "DataType" not in keys or keys["AccessType"].lower() == "wo":
            continue
        index, value = int(match[1], 16), keys.get("ParameterValue") or keys.get("DefaultValue")
        given = {int(match[2] or "0", 16): value}
        if int(keys.get("CompactSubObj", "0"), 0):
            listed = ini[name + "Value"] if ini.has_section(name + "Value") else {}
            given = {sub: listed.get(str(sub), value) for sub in range(1, int(keys["CompactSubObj"], 0) + 1)}
        for sub, written in given.items():
            if written and int(keys["DataType"], 0) < 0x20:  # Higher types are the manufacturer's own.
                found[index, sub] = encode(written, int(keys["DataType"], 0), node_id)
    return found


def encode(text, kind, node_id):
    if kind == TEXT:
        return text.encode("latin-1")
    if kind in (REAL, 0x11):
        return struct.pack("<f" if kind == REAL else "<d", float(text))
    if kind not in SIZES:
        return bytes.fromhex(text.removeprefix("0x"))
    number = sum(node_id if "$" in term else int(term, 0) for term in text.split("+"))
    return (number % 256 ** SIZES[kind]).to_bytes(SIZES[kind], "little")


def reads(expected, node="io"):
    """Steps that read these values by SDO. The error history is left out, as its entries exist only with errors."""
    return [
        f'read: {{node: {node}, object: "{index:04X}:{sub:02X}", type: bytes, equals: "{data.hex()}"}}'
        for (index, sub), data in expected.items()
        if index != 0x1003
    ]
