package testweb

import (
	"os"
	"path/filepath"

	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/internal/format/textin"
)

// SolidOrigin is where the pods of SolidBench are.
const SolidOrigin = "http://solid.example"

// ReadPods returns the documents of solidbench/pods.nq.gz in the folder of outside data.
func ReadPods(data string) (*site.Site, error) {
	file, err := os.Open(filepath.Join(data, "solidbench", "pods.nq.gz"))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := textin.Decompress(file)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	return site.ReadDocuments(text, "application/n-quads")
}
