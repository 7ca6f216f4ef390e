FROM scg_select(input, getvariable('k'));
