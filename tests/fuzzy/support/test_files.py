import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzy.support.errors import InputError
from fuzzy.support.files import MAX_BYTES, check_format, decode, read_bytes, read_text, write_atomic


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(
            ("student,exam\nZoë,Café\n", each)
            for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")
        ),
        *(
            ("student,exam\nZoë,Café\nRené,Übung\n", each)
            for each in ("utf-32", "cp1252", "mac_roman", "cp850")
        ),
        ("student,exam\nMałgorzata,Książka\n", "cp1250"),
        ("student,exam\nИванов,Математика\nПетрова,История России\n", "cp1251"),
        ("student,exam\n山田太郎,数学の試験\n佐藤花子,プログラミング入門\n", "cp932"),
        ("student,exam\n张伟,高等数学\n王芳,大学英语考试\n", "gb18030"),
        ("student,exam\n张伟,数学\n", "gb18030"),
        ('name = "春季"\n', "gb18030"),
        ("student,exam\n陈东,地理\n", "gb18030"),
        ('name = "봄학기"\n', "cp949"),
        ("student,exam\n김민준,수학\n", "cp949"),
        ("student,exam\ns1,ドイツ語\n", "cp932"),
        ("student,exam\nΝίκος,Μαθηματικά και φυσική\nΕλένη,Ιστορία της τέχνης\n", "cp1253"),
    ],
)
def test_usual_encodings_give_the_same_text(text, encoding):
    assert decode(text.encode(encoding), "a.csv") == text


def test_line_ends_and_dos_end_marks_are_evened_out():
    assert decode(b"a\r\nb\rc\r\r\nd\n\x1a", "a") == "a\nb\nc\nd\n"


def test_a_stray_byte_in_utf8_is_named_by_its_line():
    with pytest.raises(InputError, match=r"a\.csv, line 3: .*not valid utf-8"):
        decode("é\nü\n".encode() + b"\xe9x\n", "a.csv")


@pytest.mark.parametrize(
    ("raw", "encoding", "cause"),
    [(b"\x89PNG\0\0\1" + b"ab" * 99, None, "text"), (b"a", "klingon", "no text encoding")],
)
def test_what_is_not_text_is_refused(raw, encoding, cause):
    with pytest.raises(InputError, match=cause):
        decode(raw, "a", encoding)


@given(st.binary(max_size=200))
def test_any_bytes_give_text_or_our_error(raw):
    try:
        assert "\r" not in decode(raw, "a")
    except InputError as error:
        assert error.source == "a"


def test_unreadable_paths_are_bad_input(tmp_path):
    big = tmp_path / "big.csv"
    with big.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    for path, cause in ((big, "limit of 50 MB"), (tmp_path, "folder"), (tmp_path / "gone", "no such file")):
        with pytest.raises(InputError, match=cause):
            read_bytes(path)


def test_a_failed_write_leaves_the_old_content_and_no_litter(tmp_path, monkeypatch):
    path = tmp_path / "new" / "a.txt"
    write_atomic(path, "old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomic(path, "new")
    assert read_text(path) == "old"
    assert list(path.parent.iterdir()) == [path]


def test_a_newer_format_is_refused_by_name():
    check_format(1, 1, "run", "a.json")
    with pytest.raises(InputError, match="this run has format 2"):
        check_format(2, 1, "run", "a.json")
