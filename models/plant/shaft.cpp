#include "models/plant/shaft.h"

#include <cmath>

namespace canrig::models {

void Shaft::step(double torque, double extra_dry_friction, double seconds) {
    const double friction = dry_friction + extra_dry_friction;
    if (speed == 0 && std::abs(torque) <= friction) return;
    const double direction = std::copysign(1.0, speed != 0 ? speed : torque);
    const double acceleration = (torque - direction * friction - viscous_friction * speed) / inertia;
    double next = speed + acceleration * seconds;
    if (next * direction < 0) {
        // It comes to rest within the step, and the next one decides whether it starts again.
        seconds = -speed / acceleration;
        next = 0;
    }
    angle += (speed + next) / 2 * seconds;
    speed = next;
}

}  // namespace canrig::models
