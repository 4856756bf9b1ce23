import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from data import benchmarks, competition_sets, fetch, import_benchmarks, load_instance
from data.catalogue.toronto import data_folder
from fuzzy.support.errors import InputError


@pytest.fixture(autouse=True)
def mirror(monkeypatch):
    """A loopback server that stands in for both addresses, in every test here."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            body = server.files.get(self.path)
            self.send_response(404 if body is None else 200)
            self.send_header("Content-Length", str(len(body or b"")))
            self.end_headers()
            self.wfile.write(body or b"")

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.asked = {}, []
        monkeypatch.setenv("FWB_ARCHIVE_URL", f"http://127.0.0.1:{server.server_port}/all.zip")
        monkeypatch.setenv("FWB_FILES_URL", f"http://127.0.0.1:{server.server_port}/files/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_fetch_takes_the_archive_once(mirror, reference_data):
    mirror.files["/all.zip"] = (reference_data / "toronto-all_file.zip").read_bytes()
    shares = []
    assert fetch(lambda what, share: shares.append(share)).names == tuple(benchmarks())
    assert 0 < shares[0] < shares[5] < shares[-1] == 1
    assert load_instance("yor-f-83").best_known == 34.404888
    fetch()
    assert mirror.asked == ["/all.zip"]


def test_a_bad_archive_falls_back_to_the_single_files_that_are_missing(mirror, reference_data):
    import_benchmarks(reference_data / "toronto")
    (data_folder() / "hec-s-92.stu").write_text("0001\n")
    good = (reference_data / "toronto" / "hec-s-92.stu").read_bytes()
    mirror.files = {"/all.zip": b"<html>Sign in</html>", "/files/hec-s-92.stu": good}
    assert len(fetch().names) == 13
    assert mirror.asked == ["/all.zip", "/files/hec-s-92.stu"]


def test_nothing_is_kept_that_fails_its_checksum(mirror):
    mirror.files["/files/car-f-92.crs"] = b"0001 1\n"
    with pytest.raises(InputError, match=r"answered 404.*checksum"):
        fetch()
    assert not list(data_folder().iterdir())


def test_offline_names_the_way_out(monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for name in ("FWB_ARCHIVE_URL", "FWB_FILES_URL"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{deaf.getsockname()[1]}/x")
        with pytest.raises(InputError, match=r"no connection.*fwb data import"):
            fetch()


def test_loading_downloads_nothing(mirror):
    with pytest.raises(InputError):
        load_instance("hec-s-92")
    assert mirror.asked == []


def test_import_takes_the_zip(reference_data):
    assert len(import_benchmarks(reference_data / "toronto-all_file.zip").names) == 13


def test_import_goes_by_content(reference_data, tmp_path):
    original = (reference_data / "toronto" / "sta-f-83.stu").read_bytes()
    (tmp_path / "STA83.STU").write_bytes(original.replace(b"\n", b"\r\n"))
    (tmp_path / "hec-s-92.stu").write_text("0001 0002 0003\n")
    installed = import_benchmarks(tmp_path)
    assert (installed.names, installed.rejected) == (("sta-f-83",), ("hec-s-92.stu",))
    assert (data_folder() / "sta-f-83.stu").read_bytes() == original


def test_the_competitions_files_are_fetched_singly_and_only_if_missing(mirror, reference_data):
    files = {f"/files/{path.name}": path.read_bytes() for path in (reference_data / "itc2007").glob("*.exam")}
    ninth = files.pop("/files/exam_comp_set9.exam").replace(b"\r\n", b"\n")
    altered = ninth.replace(b"TWOINAROW", b"TWOINADAY")
    installed = import_benchmarks([("nine.txt", ninth), ("exam_comp_set1.exam", altered)])
    assert (installed.names, installed.rejected) == (("itc-9",), ("exam_comp_set1.exam",))
    with pytest.raises(InputError, match=r"ITC2007 set could not be downloaded.*404"):
        fetch(collection="itc2007")
    mirror.files = files
    assert fetch(collection="itc2007").names == tuple(competition_sets())
    for entry in competition_sets().values():
        instance = load_instance(entry.name)
        assert (instance.best_published_mean, instance.best_known) == (entry.best_published_mean, None)
        assert (instance.name, instance.problem.student_count) == (entry.name, entry.students)


def test_import_of_other_files_says_so():
    with pytest.raises(InputError, match="no file of the Toronto benchmark"):
        import_benchmarks([("mine.stu", b"1 2 3\n")])
