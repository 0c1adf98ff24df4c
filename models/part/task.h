#pragma once

#include <coroutine>
#include <exception>
#include <functional>
#include <stdexcept>
#include <string>
#include <utility>

#include "bus/core/time.h"

namespace canrig::models {

/// Thrown by a step or an action that did not get what it expected. what() is what it saw.
class Failure : public std::runtime_error {
public:
    Failure(std::string expected, const std::string& seen) : std::runtime_error{seen}, expected_{std::move(expected)} {}

    const std::string& expected() const { return expected_; }

private:
    std::string expected_;
};

/// Something that takes simulated time, written as a coroutine: a step, or an action such as enabling a drive. It
/// awaits other tasks and Until, and runs only inside poll(). Whoever makes an awaited condition true within the
/// kernel calls Kernel::interrupt(), so that the task is polled at that instant.
///
/// Keep temporaries that own memory out of a co_await expression: GCC 12 destroys some of them twice.
class [[nodiscard]] Task {
public:
    struct promise_type;  // NOLINT(readability-identifier-naming): the language's name
    using Handle = std::coroutine_handle<promise_type>;

    struct promise_type {  // NOLINT(readability-identifier-naming)
        Task get_return_object() { return Task{Handle::from_promise(*this)}; }
        std::suspend_always initial_suspend() const noexcept { return {}; }
        std::suspend_always final_suspend() const noexcept { return {}; }
        void return_void() const {}
        void unhandled_exception() { failure = std::current_exception(); }

        Task* child = nullptr;
        Time deadline{};
        std::function<bool()> ready;
        std::exception_ptr failure;
    };

    Task(Task&& other) noexcept : handle_{std::exchange(other.handle_, {})} {}
    Task& operator=(Task&& other) noexcept {
        std::swap(handle_, other.handle_);
        return *this;
    }
    ~Task() {
        if (handle_) handle_.destroy();
    }

    /// Runs as far as it can. True once it has ended, after which result() tells how.
    bool poll(Time now);
    /// Throws what the task threw.
    void result() const {
        if (handle_.promise().failure) std::rethrow_exception(handle_.promise().failure);
    }
    /// When it must be polled at the latest
    Time deadline() const;

    bool await_ready() const { return false; }
    void await_suspend(Handle parent) { parent.promise().child = this; }
    void await_resume() const { result(); }

private:
    explicit Task(Handle handle) : handle_{handle} {}

    Handle handle_;
};

/// Waits for a time, or for a condition if that comes first.
class Until {
public:
    explicit Until(Time deadline, std::function<bool()> ready = {}) : deadline_{deadline}, ready_{std::move(ready)} {}

    bool await_ready() const { return false; }
    void await_suspend(Task::Handle task) {
        task.promise().deadline = deadline_;
        task.promise().ready = std::move(ready_);
    }
    void await_resume() const {}

private:
    Time deadline_;
    std::function<bool()> ready_;
};

}  // namespace canrig::models
