"""The text of a PDF, with all white space made single spaces."""

import pypdfium2  # pypdf takes ten times as long over the figures


def pages(pdf):
    with pypdfium2.PdfDocument(pdf) as document:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in document]


def pdf_text(pdf):
    return " ".join(pages(pdf))
