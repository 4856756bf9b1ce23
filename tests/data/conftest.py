import io

import pytest

from data import Calendar, make_instance, read_enrolments


@pytest.fixture(scope="session")
def sittings():
    """Who sits what, by name, from a reading or an upload's content."""

    def sittings(content, name="list.csv", options=None):
        raw = content.encode() if isinstance(content, str) else content
        reading = read_enrolments([(name, raw)], options) if isinstance(raw, bytes) else content
        found = reading.enrolments
        return {
            student: {found.exams[exam] for exam in found.taken[found.offsets[n] : found.offsets[n + 1]]}
            for n, student in enumerate(found.students)
        }

    return sittings


@pytest.fixture(scope="session")
def workbook():
    """The content of a workbook, from rows by sheet name."""

    def xlsx(sheets, out):
        import xlsxwriter

        with xlsxwriter.Workbook(out, {"strings_to_formulas": False}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)

    def xls(sheets, out):
        import xlwt

        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    sheet.write(number, column, value)
        book.save(out)

    def ods(sheets, out):
        from odf import opendocument, table, text

        book = opendocument.OpenDocumentSpreadsheet()
        for name, rows in sheets.items():
            sheet = table.Table(name=name)
            for row in rows:
                line = table.TableRow()
                for value in row:
                    kind = (
                        {"valuetype": "string"}
                        if isinstance(value, str)
                        else {"valuetype": "float", "value": value}
                    )
                    cell = table.TableCell(**kind)
                    cell.addElement(text.P(text=str(value)))
                    line.addElement(cell)
                sheet.addElement(line)
            book.spreadsheet.addElement(sheet)
        book.write(out)

    def workbook(sheets, kind="xlsx"):
        out = io.BytesIO()
        {"xlsx": xlsx, "xls": xls, "ods": ods}[kind](sheets, out)
        return out.getvalue()

    return workbook


@pytest.fixture(scope="session")
def week():
    """Thursday 7 to Monday 11 January 2027: three periods a day, one on Saturday, none on Sunday."""
    return Calendar(
        first_day="2027-01-07",
        last_day="2027-01-11",
        times=["09:00", "13:30", "16:30"],
        days_off=["Sunday"],
        short_days={"Saturday": ["09:00"]},
    )


@pytest.fixture(scope="session")
def term():
    """Makes a four-exam instance whose names a spreadsheet would like to rewrite."""
    text = "student,exam\nann,0012\nann,1E5\nbob,0012\nbob,Café II\ncy,MATH1\ncy,1E5\n"
    reading = read_enrolments([("term.csv", text.encode())])
    return lambda periods=None, calendar=None: make_instance(reading, periods, calendar)
