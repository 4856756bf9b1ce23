"""A guess at the code page of text that is not Unicode."""

import re
from itertools import filterfalse, islice

_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "koi8_r", "cp932", "gb18030", "big5", "cp949")
_USUAL_SYLLABLES = frozenset(
    "가각간갈감갑강개객거건걸검것게겨격견결겸경계고곡곤골공과곽관광괴교구국군굴궁권귀규균그극근글금급기길김"
    "나낙난날남납내너네년념노녹논농뇌누는능늘니다단달담답당대더덕데도독동되된두드득든들등디"
    "라락란람랑래략량러런럼레려력련렬령례로록론료룡루류륙률르른를름리린림립"
    "마막만말망매머메면명모목몰무문물미민및바박반발방배백번범법베변별병보복본봄봉부북분불브비빈"
    "사산살삼상새색생서석선설섭성세센소속손송수숙순술숭스슬습승시식신실심"
    "아악안알암애액야약양어언얼엄업없었에엔여역연열염영예오옥온올와완왕외요용우욱운울움웅원월위유육윤율융으은을음응의이익인일임입있"
    "자작장재저적전절점접정제조족존종좌주준중즈증지직진질집차찬찰참창채책처천철첨청체초총최추축출춘충측치"
    "카캠커컴케코크키타탁탄탐태택터테템토통투트특티파판퍼페편평포표품풍퓨프플피필"
    "하학한할함합항해했행향허헌험혁현혈협형혜호혼홍화확환활황회획효후훈휘휴흥희히"
)
_USUAL_SIGNS = "\xa0–—‘’“”…€£°§«»×"


def guess_code_page(raw: bytes) -> str:
    lines = dict.fromkeys(islice(filterfalse(bytes.isascii, raw.splitlines()), 20_000))
    sample = b"\n".join(line[:10_000] for line in list(lines)[:500])
    runs = re.findall(rb"[\x80-\xff]+", sample) or [b""]
    if sum(_is_utf8(run) for run in runs) > len(runs) / 2:
        return "utf-8"  # damaged or mixed: decoding will name the line
    japanese = sample.decode("shift_jis", "replace")
    if re.search("[ぁ-ヺ]{2}", japanese) and "\ufffd" not in japanese:
        return "cp932"
    if sum(map(len, runs)) > 2.5 * len(runs):  # whole words outside ASCII: not a Latin alphabet
        # Both take two bytes a sign. Common Chinese signs start below 0xD8, and Korean from 0xB0 to 0xC8.
        leads = b"".join(runs)[::2]
        if all(len(run) % 2 == 0 for run in runs) and sum(lead < 0xD8 for lead in leads) > 0.8 * len(leads):
            korean = sum(0xB0 <= lead <= 0xC8 for lead in leads) > 0.95 * len(leads)
            return "cp949" if korean and _reads_as_korean(b"".join(runs)) else "gb18030"
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=list(_OTHER_PAGES)).best():
            return match.encoding
    # Statistical detectors misjudge a few accents among codes, so ask which page spells sensible words.
    return min(_LATIN_PAGES, key=lambda page: _oddness(sample.decode(page, "replace")))


def _reads_as_korean(raw: bytes) -> bool:
    """Half of the common Chinese signs are valid Korean too, so a few must be its usual syllables."""
    syllables = set(raw.decode("cp949", "replace"))
    return len(syllables) > 4 or len(syllables & _USUAL_SYLLABLES) > 0.7 * len(syllables)


def _is_utf8(raw: bytes) -> bool:
    return "\ufffd" not in raw.decode("utf-8", "replace")


def _oddness(text: str) -> int:
    odd = 0
    for match in re.finditer(r"[^\x00-\x7f]", text):
        before, letter, after = text[match.start() - 1], match[0], text[match.end() : match.end() + 1]
        if letter == "\ufffd":
            odd += 100
        elif letter.isalpha():
            odd += (letter.isupper() and before.islower()) or letter in "ƒˆµªº"
        else:
            inside_word = before.isalpha() and after.isalpha()
            odd += letter not in _USUAL_SIGNS or (inside_word and letter not in "’–—\xa0")
    return odd
