#pragma once

namespace canrig::models {

class Master;

/// enable, disable, quick_stop and reset_fault, for CiA 402 drives
void add_drive_actions(Master& master);
/// configure, map_pdo, store, restore and scan
void add_setup_actions(Master& master);
/// lss_scan and lss_configure
void add_lss_actions(Master& master);

}  // namespace canrig::models
