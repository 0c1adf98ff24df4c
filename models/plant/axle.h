#pragma once

#include <functional>
#include <memory>
#include <numbers>
#include <vector>

#include "bus/core/time.h"

namespace canrig::models {

inline constexpr double radians_per_turn = 2 * std::numbers::pi;
inline constexpr double rpm_per_rad_s = 60 / radians_per_turn;
/// Viscous friction alone would never end a motion. In rad/s.
inline constexpr double standstill = 1e-9;

class Train;

struct Rotation {
    double speed = 0;  ///< rad/s
    double angle = 0;  ///< rad

    double rpm() const { return speed * rpm_per_rad_s; }
    double turns() const { return angle / radians_per_turn; }
};

/// In SI units
struct AxleData {
    double inertia = 0;
    double dry_friction = 0;
    double viscous_friction = 0;
    double wheel_diameter = 0;  ///< If it carries a wheel that a vehicle can stand on
};

/// A part's own shaft, which turns alone or as one with all that it is joined to.
///
/// Nobody steps it. Each torque holds until it is changed, and the motion in between has a closed form. So parts on
/// different clocks can act on one body, and the work that each does is exactly its torque times the angle. The calls
/// that change something take the present true time.
class Axle {
public:
    /// `on_disturbed` is called when it ceases to be resting(), whoever has caused that.
    explicit Axle(const AxleData& data = {}, std::function<void()> on_disturbed = {});
    Axle(const Axle&) = delete;
    Axle& operator=(const Axle&) = delete;

    /// Changes nothing. A later time gives what the present torques lead to. One before the latest change is
    /// extrapolated back at constant speed, which suits a sensor's short delay.
    Rotation at(Time time) const;
    /// It stands, and will until a torque changes.
    bool resting(Time now) const;

    /// The motor's torque from now on is `torque - damping * speed`. Give what only brakes, such as shorted phases,
    /// as `damping`: that follows the speed between two calls, and so cannot overshoot.
    void drive(Time now, double torque, double damping = 0);
    /// Against positive rotation, also at rest
    void set_load(Time now, double torque);
    /// Dry friction on top of its own
    void set_friction(Time now, double torque);

    /// Before the run: it makes `ratio` turns for each of `output`. The gear loses the same share of the power
    /// whichever way that flows. The two must not be joined_to() each other yet.
    void join(Axle& output, double ratio = 1, double efficiency = 1);
    bool joined_to(const Axle& other) const { return train_ == other.train_; }
    bool coupled() const { return !gears_.empty(); }

    const AxleData& data() const { return data_; }
    double load() const { return load_; }
    double friction() const { return friction_; }
    /// Of all that turns with it, as felt here. A vehicle's mass is not included.
    double total_inertia() const;

private:
    friend class Train;

    struct Gear {
        Axle* other;
        double factor;  ///< The other's speed over this one's
        double efficiency;
    };

    AxleData data_;
    std::function<void()> on_disturbed_;
    std::vector<Gear> gears_;
    std::shared_ptr<Train> train_;
    double factor_ = 1;  ///< Its speed over that of the train's root
    double torque_ = 0;
    double damping_ = 0;
    double load_ = 0;
    double friction_ = 0;
};

}  // namespace canrig::models
