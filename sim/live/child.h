#pragma once

#include <sys/types.h>

#include <map>
#include <string>

namespace canrig::sim {

/// The user's command, run by the shell in a process group of its own
class Child {
public:
    /// With `keep_off_stdio` it reads nothing and writes to standard error. Throws std::system_error.
    Child(const std::string& command, const std::map<std::string, std::string>& environment, bool keep_off_stdio);
    /// Ends the whole group as Ctrl-C would, then with SIGTERM, and then by force.
    ~Child();
    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;

    bool has_ended();
    /// Once it has ended: how it failed, or nothing
    const std::string& failure() const { return failure_; }

private:
    pid_t id_ = 0;
    bool ended_ = false;
    std::string failure_;
};

}  // namespace canrig::sim
