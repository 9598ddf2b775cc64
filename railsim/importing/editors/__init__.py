"""The files of timetable editors: OuDia from Japan, and qETRC from China."""
