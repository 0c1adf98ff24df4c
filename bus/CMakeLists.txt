add_library(canrig_bus STATIC
    core/kernel.cpp
    core/time.cpp
    bridge/listener.cpp
    bridge/poller.cpp
    bridge/slcan.cpp
    bridge/socketcan.cpp
    bridge/socketcand.cpp
    bridge/stream.cpp
    bridge/text_server.cpp
    can/bit_codec.cpp
    can/bit_timing.cpp
    can/bus.cpp
    can/cable.cpp
    can/controller.cpp
    can/frame.cpp
    can/leap.cpp
    can/port.cpp
    can/protocol_engine.cpp
    can/queues.cpp
    can/report.cpp
    can/traffic.cpp
    can/wire.cpp
    canopen/abort.cpp
    canopen/cob_id.cpp
    canopen/data_type.cpp
    canopen/dictionary.cpp
    canopen/eds/encoding.cpp
    canopen/eds/ini.cpp
    canopen/eds/mending.cpp
    canopen/eds/objects.cpp
    canopen/eds/reader.cpp
    canopen/eds/values.cpp
    canopen/eds/variables.cpp
    canopen/eds/writer.cpp
    canopen/emcy.cpp
    canopen/guarding.cpp
    canopen/heartbeat.cpp
    canopen/lss_master.cpp
    canopen/lss_slave.cpp
    canopen/node.cpp
    canopen/pdo.cpp
    canopen/pdo_parameters.cpp
    canopen/sdo_client.cpp
    canopen/sdo_protocol.cpp
    canopen/sdo_server.cpp
    canopen/srdo_configuration.cpp
    canopen/standard_objects.cpp
    canopen/storage.cpp
    canopen/sync.cpp
    canopen/variable.cpp
)
add_library(canrig::bus ALIAS canrig_bus)
target_include_directories(canrig_bus PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_features(canrig_bus PUBLIC cxx_std_20)
target_link_libraries(canrig_bus PUBLIC fmt::fmt PRIVATE PkgConfig::SystemC Boost::headers)

# SystemC links only to code that claims the language standard which the library was built with.
set(CANRIG_SYSTEMC_STANDARD 201703L CACHE STRING "The value of __cplusplus when SystemC was built")
set_source_files_properties(core/kernel.cpp PROPERTIES COMPILE_DEFINITIONS SC_CPLUSPLUS=${CANRIG_SYSTEMC_STANDARD})
