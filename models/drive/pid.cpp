#include "models/drive/pid.h"

#include <algorithm>

namespace canrig::models::drive {

void Pid::reset(double integral) {
    integral_ = integral;
    filtered_error_ = 0;
    output_ = 0;
}

double Pid::step(double error, double seconds) {
    const double slope = (error - filtered_error_) / (gains_.filter_s + seconds);
    filtered_error_ += slope * seconds;
    integral_ += gains_.integral * error * seconds;
    return output_ = gains_.proportional * error + integral_ + gains_.derivative * slope;
}

void Pid::applied(double output, double seconds) {
    if (gains_.integral == 0) return;  // There is nothing to wind up, and an offset would stay for good.
    integral_ += (output - output_) * seconds / std::max(gains_.anti_windup_s, seconds);
}

}  // namespace canrig::models::drive
