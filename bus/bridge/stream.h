#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "bus/bridge/descriptor.h"
#include "bus/bridge/poller.h"

namespace canrig::bridge {

/// A socket, a terminal or a pair of pipes that never blocks. What the other side does not take waits in a backlog,
/// which the owner keeps in bounds.
class Stream {
public:
    using Reader = std::function<void(std::string_view)>;

    /// `output` may be left out if it is the same as `input`.
    Stream(Poller& poller, Descriptor input, Descriptor output, Reader reader);
    ~Stream();
    Stream(const Stream&) = delete;
    Stream& operator=(const Stream&) = delete;

    void write(std::string_view text) {
        if (!broken_) backlog_ += text;
    }
    /// Sends as much as the other side takes.
    void flush();
    std::size_t backlog() const { return backlog_.size(); }
    /// While it is not listening, the other side is made to wait.
    void listen(bool listening) { listening_ = listening; }

    /// The other side will say no more.
    bool ended() const { return ended_; }
    /// It broke the connection off, and may have dropped what it had not yet sent.
    bool was_reset() const { return was_reset_; }
    /// The other side takes no more.
    bool broken() const { return broken_; }

private:
    int output() const { return output_.valid() ? output_.get() : input_.get(); }
    void read();
    int output_events() const;
    void on_output_ready();

    Descriptor input_;
    Descriptor output_;
    int input_flags_;
    int output_flags_;
    Reader reader_;
    std::string backlog_;
    bool listening_ = true;
    bool ended_ = false;
    bool broken_ = false;
    bool was_reset_ = false;
    Watch input_watch_;
    Watch output_watch_;
};

}  // namespace canrig::bridge
