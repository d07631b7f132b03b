package main

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestThreadsAndShardsGiveTheSameRows(t *testing.T) {
	inFolderWith(t, map[string]string{"s.sklar": "copula m = joe(tau = 0.5) { a, b, c }\nwrite(sample(m, 20_001), out)"})
	run := func(out string, args ...string) {
		if status, _, stderr := invoke("", append([]string{"run", "s.sklar", "--seed=3", "--set=out=" + out}, args...)...); status != 0 {
			t.Fatal(stderr)
		}
	}
	rows := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return strings.TrimPrefix(string(text), "a,b,c\n")
	}
	run("one.csv", "--threads=1")
	run("seven.csv", "--threads=7")
	var joined string
	for part := 1; part <= 3; part++ {
		run("u.csv", fmt.Sprintf("--shard=%d/3", part))
		joined += rows(fmt.Sprintf("u-%04d-of-0003.csv", part))
	}
	if want := rows("one.csv"); strings.Count(want, "\n") != 20_001 || rows("seven.csv") != want || joined != want {
		t.Error("one thread, seven threads and three shards do not give the same 20001 rows")
	}
	if status, _, stderr := invoke("", "run", "s.sklar", "--set=out=u.csv", "--shard=1/2"); status != exitError || !strings.Contains(stderr, "share a seed") {
		t.Errorf("shards without a seed: status %d, %s", status, stderr)
	}
}
