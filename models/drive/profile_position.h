#pragma once

#include <optional>

#include "models/drive/mode.h"

namespace canrig::models::drive {

/// Moves to one target after another by the profile, and watches the position window.
class Positioner {
public:
    /// Without a target, the axis slows down and takes the place where it stops for one.
    void forget() { *this = {}; }
    /// Without a `profile` of its own, the move follows the objects as they change.
    void start(double target, const std::optional<Limits>& profile = std::nullopt);
    /// Goes on as before, but to another target.
    void extend(double target) { target_ = target; }
    void step(Axis& axis);
    /// During a halt, after which the move goes on
    void pause() { settled_ = {}; }

    /// The last one, or else where the demand is
    double target(const Axis& axis) const { return target_.value_or(axis.demand.position); }
    Limits profile(const Axis& axis) const { return profile_.value_or(axis.settings().profile); }
    bool under_way() const { return under_way_; }
    bool reached() const { return !under_way_ && settled_.met(); }

private:
    std::optional<double> target_;
    std::optional<Limits> profile_;
    bool under_way_ = false;
    Dwell settled_;
};

/// Profile position mode (pp), with room for one set-point that waits
class ProfilePosition : public Mode {
public:
    using Mode::Mode;

    void enter() override;
    void on_controlword(std::uint16_t rising) override;
    void step() override;
    void pause() override { positioner_.pause(); }
    std::uint16_t status() const override;
    bool starts_on_edge() const override { return true; }

private:
    struct SetPoint {
        double target = 0;
        bool trimmed = false;  ///< By a software limit
        std::optional<Limits> profile;
    };

    SetPoint read_set_point() const;
    void start(SetPoint set_point);
    void pass_through_to(double next, double deceleration);

    Positioner positioner_;
    std::optional<SetPoint> waiting_;
    std::optional<double> way_point_;  ///< The present target, if the axis is to pass it without a stop
    bool busy_ = false;                ///< The last set-point has not been reached yet.
    bool trimmed_ = false;
    bool acknowledged_ = false;
};

}  // namespace canrig::models::drive
