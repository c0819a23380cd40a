// Command interop verifies a served log with Go's sumdb packages, which share no code with saip-re.
//
// usage: interop URL CA_FILE OLDER_CHECKPOINT_FILE
//
// It checks the checkpoint's signature, every entry against the tiles, that the log extends the
// older checkpoint, and the receipts of some entries. It prints the log's size.
package main

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

const tileHeight = 8

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

type server struct {
	url    string
	client *http.Client
}

func (s server) get(path string) []byte {
	answer := must(s.client.Get(s.url + path))
	defer answer.Body.Close()
	if answer.StatusCode != http.StatusOK {
		log.Fatalf("%s: %s", path, answer.Status)
	}
	return must(io.ReadAll(answer.Body))
}

// C2SP's paths are Go's without the height, and with "entries" for "data".
func (s server) tile(tile tlog.Tile) []byte {
	path := strings.Replace(tile.Path(), "tile/8/", "/log/tile/", 1)
	return s.get(strings.Replace(path, "/data/", "/entries/", 1))
}

func (s server) Height() int { return tileHeight }

func (s server) SaveTiles([]tlog.Tile, [][]byte) {}

func (s server) ReadTiles(tiles []tlog.Tile) (data [][]byte, err error) {
	for _, tile := range tiles {
		data = append(data, s.tile(tile))
	}
	return data, nil
}

func openCheckpoint(signed []byte, key note.Verifier) tlog.Tree {
	lines := strings.Split(must(note.Open(signed, note.VerifierList(key))).Text, "\n")
	if len(lines) != 4 || lines[0] != key.Name() {
		log.Fatalf("not a checkpoint of %s: %q", key.Name(), lines)
	}
	return tlog.Tree{N: must(strconv.ParseInt(lines[1], 10, 64)), Hash: must(tlog.ParseHash(lines[2]))}
}

func checkEntries(s server, tree tlog.Tree, hashes tlog.HashReader) {
	for _, tile := range tlog.NewTiles(tileHeight, 0, tree.N) {
		isLast := tile.N<<tileHeight+int64(tile.W) == tree.N
		if tile.L != 0 || (tile.W != 1<<tileHeight && !isLast) {
			continue
		}

		var indexes []int64
		for i := 0; i < tile.W; i++ {
			indexes = append(indexes, tlog.StoredHashIndex(0, tile.N<<tileHeight+int64(i)))
		}

		tile.L = -1
		bundle := bytes.NewReader(s.tile(tile))
		for i, want := range must(hashes.ReadHashes(indexes)) {
			var length uint16
			check(binary.Read(bundle, binary.BigEndian, &length))
			entry := make([]byte, length)
			must(io.ReadFull(bundle, entry))
			if tlog.RecordHash(entry) != want {
				log.Fatalf("entry %d does not match its hash", tile.N<<tileHeight+int64(i))
			}
		}
		if bundle.Len() != 0 {
			log.Fatalf("%s has trailing bytes", tile.Path())
		}
	}
}

func checkReceipt(s server, key note.Verifier, index int64) {
	var receipt struct{ Entry, Proof string }
	check(json.Unmarshal(s.get(fmt.Sprint("/v1/receipts/", index)), &receipt))

	head, checkpoint, _ := strings.Cut(receipt.Proof, "\n\n")
	lines := strings.Split(head, "\n")
	if lines[0] != "c2sp.org/tlog-proof@v1" || lines[1] != fmt.Sprint("index ", index) {
		log.Fatalf("not a proof of entry %d: %q", index, head)
	}

	var proof tlog.RecordProof
	for _, line := range lines[2:] {
		proof = append(proof, must(tlog.ParseHash(line)))
	}

	tree := openCheckpoint([]byte(checkpoint), key)
	entry := must(base64.RawURLEncoding.DecodeString(receipt.Entry))
	check(tlog.CheckRecord(proof, tree.N, tree.Hash, index, tlog.RecordHash(entry)))
}

func main() {
	if len(os.Args) != 4 {
		log.Fatal("usage: interop URL CA_FILE OLDER_CHECKPOINT_FILE")
	}

	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(must(os.ReadFile(os.Args[2])))
	transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}
	s := server{os.Args[1], &http.Client{Transport: transport}}

	var description struct {
		LogKey string `json:"log_key"`
	}
	check(json.Unmarshal(s.get("/.well-known/saip-re"), &description))
	key := must(note.NewVerifier(description.LogKey))

	// This reader hands out only hashes that it has checked against the signed root.
	tree := openCheckpoint(s.get("/log/checkpoint"), key)
	hashes := tlog.TileHashReader(tree, s)
	checkEntries(s, tree, hashes)

	older := openCheckpoint(must(os.ReadFile(os.Args[3])), key)
	proof := must(tlog.ProveTree(tree.N, older.N, hashes))
	check(tlog.CheckTree(proof, tree.N, tree.Hash, older.N, older.Hash))

	for _, index := range []int64{0, 255, 256, tree.N / 2, tree.N - 1} {
		checkReceipt(s, key, index)
	}
	fmt.Println(tree.N)
}
