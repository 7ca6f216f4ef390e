package ids

import "testing"

func TestIDsMatchAsTheSameNumberOrText(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"7", "7.0"}: true, {"0.5", "0.50"}: true, {"-2.00", "-2.0"}: true, {"100", "100.0"}: true, {"0", "0.0"}: true,
		{"1e-07", "0.0000001"}: true, {"1.2e+01", "12"}: true, {"0.1", "0.10000000149011612"}: true, {"caf\u00e9", "cafe\u0301"}: true,
		{"007", "7"}: false, {"07.0", "7"}: false, {"10", "1"}: false, {"12E3", "12000"}: false, {"1.2.0", "1.2"}: false,
		{"7.", "7"}: false, {"a", "A"}: false, {"", "0"}: false, {"9007199254740993.0", "9007199254740992"}: false,
		{"0.50000000000000000001", "0.5"}: false,
	} {
		for i := range pair {
			var m Map[bool]
			m.Set(pair[i], true)
			if got, _ := m.Find(pair[1-i]); got != want {
				t.Errorf("%q finds %q: %v, want %v", pair[1-i], pair[i], got, want)
			}
		}
	}
}
