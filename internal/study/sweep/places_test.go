package sweep

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/store"
)

func TestAJobHasItsOwnCopyOfTheFilesOfPlaces(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"meters.csv": "Name;Lat;Lon;SF\nCellar, 12;52,51;13,37;12\n=Pump;52,52;13,4;\n",
		"masts":      "lat,lon\n52.5,13.38\n",
		"study.toml": "preset = 'lorawan'\npayload = 9\nevery = '1h'\ndevices = './meters.csv'\ngateways = 'masts'",
	} {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	original, err := study.Load(t.Context(), filepath.Join(folder, "study.toml"))
	require.NoError(t, err)
	jobDir := filepath.Join(t.TempDir(), "slurm", "job")
	require.NoError(t, os.MkdirAll(jobDir, 0o700))
	require.NoError(t, assignment{}.save(jobDir, original))
	require.NoError(t, os.RemoveAll(folder))

	shares, err := loadAssignment(jobDir)
	require.NoError(t, err)
	copied, err := shares.loadStudy(t.Context(), jobDir)
	require.NoError(t, err)
	assert.Equal(t, store.Identity(original.Point(0).Config), store.Identity(copied.Point(0).Config))
}
