package output

import "testing"

func TestPhrases(t *testing.T) {
	for _, c := range [][2]string{
		{Number(0), "0"}, {Number(-999), "-999"}, {Number(-1000), "-1,000"}, {Number(12345678), "12,345,678"},
		{Count(0, "day"), "0 days"}, {Count(1, "day"), "1 day"}, {Count(1000, "day"), "1,000 days"},
		{Percent(1e-12), "0%"}, {Percent(0.00001234), "0.00123%"}, {Percent(-0.1234), "-12.3%"}, {Percent(12.34), "1234%"},
		{Gap(0.24696), "24.7%"}, {Gap(0.000612), "0.061%"}, {Gap(0.00999), "1.0%"}, {Gap(0), "0%"},
		{Change(-0.0807), "-8.1%"}, {Change(0.05), "+5.0%"}, {Change(-0.0001), "0.0%"},
		{Amount(0.77051), "0.771"}, {Amount(31.26), "31.3"}, {Amount(1876.4), "1876"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
