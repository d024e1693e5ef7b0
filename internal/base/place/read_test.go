package place

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
)

func mustRead(t *testing.T, text string) Set {
	t.Helper()
	set, err := Read("places.csv", strings.NewReader(text))
	require.NoError(t, err, text)
	return set
}

func TestATableIsReadHoweverItWasSaved(t *testing.T) {
	const plain = "name,x,y,sf\n007,1200.5,-300,\n#2,0,2500.25,9\n"
	want := mustRead(t, plain)
	x, y := want.Given(0)
	assert.Equal(t, []float64{1200.5, -300}, []float64{x, y})
	assert.Equal(t, []string{"007", "#2"}, []string{want.Name(0), want.Name(1)})
	assert.Equal(t, []int{0, 9}, []int{want.SF(0), want.SF(1)})

	inUTF16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	require.NoError(t, err)
	for _, text := range []string{
		inUTF16,
		"\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"Our meters\n\n Name ; X (m) ; Y (m) ; SF\n007;1.200,5;−300;\n;;;\n#2;0;2500,25;SF9",
		"y [km]\tnote\tx_km\tID\tspreading factor\n-0.3\t\t1.2005\t007\tauto\n2.50025\tin a cellar\t-0\t#2\t9.0\n",
		"name,x,y,sf,\n007,\"1,200.5\",-3e2,,\n# the second street\nname,x,y,sf\n#2,0 m,2.50025km,9,\n",
	} {
		assert.Equal(t, want, mustRead(t, text), text)
	}
	inDegrees := mustRead(t, "lat,lon\n-33.868,151.209\n")
	assert.Equal(t, inDegrees, mustRead(t, "Longitude;Latitude;x;y\n151,209° E;33,868 S;1;2\n"))
}

func TestWhatCannotBeRightIsRefusedWithItsLineAndCause(t *testing.T) {
	const berlin = "lat,lon\n52.51,13.37\n52.52,13.40\n52.50,13.41\n"
	const grid = "x,y\n400100,300100\n401000,300500\n402000,301000\n"
	for text, want := range map[string]string{
		"":                                     "no row names the columns",
		"100,200\n300,400\n":                   "no row names the columns",
		"name,x,lat\na,1,2\n":                  "line 1: no row names the columns",
		"x,y\n":                                "there is no place",
		"x,y,easting\n1,2,3\n":                 "line 1: the columns x and easting",
		"10,20\nx,y\n100,200\n":                "line 1: a place stands above",
		"x,y,name\n100,200,a\n\n,,b\n":         "line 4: the row has no x",
		"name,x,y\na,10,20\nTotal,10,20\n":     `line 3: the row "Total" seems to sum up`,
		"x,y\n100,NaN\n":                       `line 2: y is "NaN"`,
		"x,y\n100,5,200,5\n":                   "line 2: the row has 4 cells",
		"x;y\n1.500;2.250\n":                   "line 2: x is \"1.500\", which may have a mark of thousands",
		"x,y,name\n10,20,\"a\n30,40,b\n":       "line 2: a quotation mark is not closed",
		"x,y,sf\n100,200,13\n":                 `line 2: sf is "13"`,
		"x,y,name\n100,200,M\xfcller\n":        "line 2: the name",
		"x,y\n13.37,52.51\n13.40,52.52\n0,0\n": "look like degrees",
		"x,y\n13.3777,52.5163\n":               "look like degrees",
		"lat,lon\n5800000,390000\n":            "line 2: lat 5800000 and lon 390000 are beyond",
		"lat,lon\n151.2,-33.9\n":               "line 2: lat is 151.2, and no latitude",
		"lat,lon\n-16.8,180.1\n":               "line 2: lon is 180.1, which is past the date line",
		"lat,lon\n52°30'59\",13.37\n":          "not a number of decimal degrees",
		berlin + "0,0\n":                       "line 5: lat and lon are both 0",
		berlin + "13.39,52.53\n":               "km from the others: its two coordinates seem to be swapped",
		berlin + "52.53,-13.39\n":              "wrong sign",
		grid + "0,0\n":                         "line 5: the place is 500 km from the others: 0,0 usually",
	} {
		_, err := Read("", strings.NewReader(text))
		assert.ErrorContains(t, err, want, text)
	}
}

func TestSetsThatCannotBeOneNetworkAreRefused(t *testing.T) {
	devices := mustRead(t, "lat,lon\n52.51,13.37\n52.52,13.40\n")
	for text, want := range map[string]string{
		"x,y\n3000,0\n":          "the gateways are in metres and the devices in degrees",
		"lon,lat\n52.5,13.38\n":  "seem to be swapped in one of the files",
		"lat,lon\n52.5,-13.38\n": "check the signs",
	} {
		assert.ErrorContains(t, mustRead(t, text).CheckBeside(devices, "gateways", "devices"), want)
	}
	assert.NoError(t, mustRead(t, "lat,lon\n52.6,13.5\n").CheckBeside(devices, "gateways", "devices"))
	assert.ErrorContains(
		t,
		mustRead(t, "x,y\n390000,5800000\n").CheckBesideDisc(4000, "gateways"),
		"centre of the disc",
	)
}

func TestASetIsKnownByItsContents(t *testing.T) {
	set := mustRead(t, "name,lat,lon,sf\n\"Pump, north\",52.51,13.37,\n=1+1,52.52,13.4,12\n")
	var copied strings.Builder
	require.NoError(t, Write(&copied, set))
	renamed, err := Read("other.csv", strings.NewReader(copied.String()))
	require.NoError(t, err)
	assert.NotEqual(t, set, renamed)
	assert.Equal(t, set.WithoutPath(), renamed.WithoutPath())

	parsed, isSpelling := Parse(set.String())
	assert.True(t, isSpelling && parsed == set)
	gone, isSpelling := Parse("gone.csv#20-0123456789abcdef01234567")
	assert.True(t, isSpelling && gone.Len() == 20 && !gone.HasRows())

	// The identities of stored points rest on this digest. It is the SHA-256 of the bytes that rows.hash describes.
	assert.Equal(t, "places.csv#1-c6e2ca622aed692bed1a3bda", mustRead(t, "name,x,y,sf\na,100,200,9").String())
}

// The expected lengths of a degree are those of the usual tables for WGS 84.
func TestDegreesBecomeMetresEvenAcrossTheDateLine(t *testing.T) {
	for text, want := range map[string]Point{
		"lat,lon\n44.95,7\n45.05,7\n":          {Y: 11113.2},
		"lat,lon\n60,10.7\n60,10.8\n":          {X: 5580},
		"lat,lon\n-15,179.95\n-15,-179.95\n":   {X: 10755},
		"lat,lon\n-0.05,-78.45\n0.05,-78.55\n": {X: -11132, Y: 11057.4},
	} {
		set := mustRead(t, text)
		points := MapAround(set).Points(set)
		assert.InDelta(t, want.X, points[1].X-points[0].X, 0.3, text)
		assert.InDelta(t, want.Y, points[1].Y-points[0].Y, 0.3, text)
	}
}

func TestALoneDeviceIsRefusedButSeveralTownsAreNot(t *testing.T) {
	const berlin = "lat,lon\n52.51,13.37\n52.52,13.40\n52.50,13.41\n"
	const munich = "48.13,11.57\n48.14,11.58\n"
	const slipped = "52.5079,1.33377\n"
	for text, want := range map[string]string{
		berlin + slipped:                          "line 5: the place is 81",
		berlin + munich + slipped:                 "line 7: the place is 8",
		"x,y\n100,0\n\n120000,0\n1000,0\n0,900\n": "line 4: the place is 119 km",
	} {
		assert.ErrorContains(t, mustRead(t, text).CheckLoneDevices(Set{}), want, text)
	}
	for _, text := range []string{
		berlin + munich,
		berlin + munich + "53.2,13.4\n",                    // a farm that is 76 km from a town
		"lat,lon\n52.5,13.4\n48.1,11.6\n53.6,10\n50.9,7\n", // one device in each city
	} {
		assert.NoError(t, mustRead(t, text).CheckLoneDevices(Set{}), text)
	}
	assert.NoError(t, mustRead(t, berlin+slipped).CheckLoneDevices(mustRead(t, berlin+"52.5,1.3\n")))
}

func TestAPointOnTheMapGivesBackItsDegrees(t *testing.T) {
	for _, text := range []string{"lat,lon\n52.5163,13.3777\n48.13,11.57\n", "lat,lon\n-15,179.95\n-15.2,-179.95\n"} {
		set := mustRead(t, text)
		onMap := MapAround(set)
		for i, point := range onMap.Points(set) {
			longitude, latitude := set.Given(i)
			gotLatitude, gotLongitude := onMap.Degrees(point)
			assert.InDeltaSlice(t, []float64{latitude, longitude}, []float64{gotLatitude, gotLongitude}, 1e-9)
		}
	}
}
