#pragma once

#include <chrono>
#include <csignal>
#include <string_view>

// What the processes around a wrapped command have to know about signals.
namespace homonym {

/// SIGHUP, SIGINT, SIGQUIT and SIGTERM, by which a program is asked to give up its work.
bool asks_to_stop(int signal);

/// The signals of job control, which pause a process by default.
bool suspends(int signal);

bool kills_by_default(int signal);

/// Takes that signal if it is pending, or comes within `wait`, which is below a second. It has to
/// be blocked.
bool take_pending(int signal, std::chrono::nanoseconds wait = {});

/// Sends this process a signal that it has blocked, and lets that take effect.
void suffer(int signal);

/// Ends this process as that signal does, so that its parent cannot tell it from the command.
[[noreturn]] void die_of(int signal);

/// For a forked helper. Blocks all signals and changes the name that `ps` shows, so that
/// `pkill homonym` and `pkill -f` pass it over.
void become_helper(std::string_view name);

} // namespace homonym
