add_library(canrig_models STATIC
    bridge/stand_in.cpp
    drive/pid.cpp
    drive/state_machine.cpp
    drive/velocity_mode.cpp
    master/drive_actions.cpp
    master/lss_actions.cpp
    master/master.cpp
    master/process_image.cpp
    master/setup_actions.cpp
    part/can_node.cpp
    part/canopen_node.cpp
    part/catalogue.cpp
    part/fields.cpp
    part/led.cpp
    part/object_value.cpp
    part/part.cpp
    part/task.cpp
    part/types.cpp
    part/value.cpp
    plant/bldc_motor.cpp
    plant/incremental_encoder.cpp
    plant/shaft.cpp
    plant/supply.cpp
    raw/raw.cpp
    swd/communication_objects.cpp
    swd/drive_objects.cpp
    swd/drivetrain.cpp
    swd/motion.cpp
    swd/protection.cpp
    swd/swd.cpp
    swd/swd_interface.cpp
    swd/variants.cpp
)
add_library(canrig::models ALIAS canrig_models)
target_link_libraries(canrig_models PUBLIC canrig::bus)
