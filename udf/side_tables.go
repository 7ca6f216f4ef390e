package udf

// The layouts of the tables that package params reads. A macro passes one among its options, as
// constraints: (FROM duckwolfe_table(function, 'constraints', constraints, NULL)).
func init() {
	layouts["items"] = layout{"items", []role{
		{"item", "", asText, byPosition},
		{"cost", "cost_col", asNumber, onlyIfNamed},
		{"categories", "category_col", asText, manyIfNamed},
		{"quotas", "quota_col", asText, manyIfNamed},
	}}
	layouts["constraints"] = layout{"constraints", []role{
		{"name", "", asText, byPosition},
		{"variable", "", asText, byPosition},
		{"coefficient", "", asNumber, byPosition},
		{"sense", "", asText, byPosition},
		{"rhs", "", asNumber, byPosition},
	}}
}
