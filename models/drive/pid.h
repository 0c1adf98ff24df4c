#pragma once

namespace canrig::models::drive {

/// In the parallel form, with time in seconds
struct PidGains {
    double proportional = 0;
    double integral = 0;
    double derivative = 0;
    double anti_windup_s = 0;  ///< How quickly the integral gives up what the output could not deliver
    double filter_s = 0;       ///< Of the low-pass filter on the derivative
};

/// A PID controller with a filtered derivative, and anti-windup by back-calculation
class Pid {
public:
    void configure(const PidGains& gains) { gains_ = gains; }
    void reset(double integral = 0);

    /// The output that it asks for. To be followed by applied().
    double step(double error, double seconds);
    /// What the plant was really given during that step
    void applied(double output, double seconds);

private:
    PidGains gains_;
    double integral_ = 0;
    double filtered_error_ = 0;
    double output_ = 0;
};

}  // namespace canrig::models::drive
