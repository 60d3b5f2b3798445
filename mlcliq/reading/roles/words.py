"""The words that people use in the names of columns, by what they mean.

Case, accents and endings do not matter. The lists are evidence and can never be complete: a column
whose name means nothing here is judged by its values.
"""

MEANINGS = {
    "time": """t time timestamp ts datetime date unix epoch stamp clock when history timestep tod
        updatehistory dt elapsed lasted hhmm hhmmss
        zeit uhrzeit datum zeitpunkt zeitstempel temps horaire horodatage tiempo fecha horario tempo
        orario tijd tijdstip tidspunkt klokken dato czas cas aika pvm zaman tarih ido время дата
        时间 時間 日期 日付 時刻 日時 时刻 시간 날짜""",
    "start": """start begin beginning onset from since entry enter checkin login admit admitted
        admission beginn anfang von debut inicio inizio desde comienzo entrada van fra alku
        poczatek baslangic начало 开始 開始 시작""",
    "end": """end stop finish terminus to until till exit leave checkout logout discharge hangup
        ende bis schluss fin fine fim hasta termino salida eind einde tot slut loppu koniec bitis
        конец окончание 结束 終了 종료""",
    "duration": """duration dur billsec dwell dauer duree duracion duracao durata duur varighet
        varaktighet kesto trwania sure длительность продолжительность 时长 持续时间""",
    "length": "length len span lange laenge longueur",
    "meeting": "call contact meeting stay visit session encounter interaction talk anruf appel",
    # The parts of a date. "cycle" is for the other repeating periods, such as weekdays.
    "year": "year yr yyyy jahr annee ano anio anno jaar vuosi rok yil год 年 年份",
    "month": "month monat mois mes mese maand manad kuukausi miesiac месяц 月 月份",
    "week": "week woche semaine semana settimana vecka tydzien неделя",
    "day": "day doy jour dia giorno dag paiva dzien gun день 日",
    "hour": "hour hh stunde heure hora ora uur timme tunti godzina saat час 时 時 小时",
    "minute": "minute minuto minuut minut minuta dakika минута 分",
    "second": "second sekunde seconde segundo secondo sekund sekunda секунда 秒",
    "cycle": "weekday dow dayofweek weekend quarter season semester wochentag",
    "zone": "utc gmt local",
    # Words that do not refer to time.
    "filler": "of at the in de du del di da do la",
    "number": "id idx index no nr num number unnamed row key level",
    "other": """weight w count n value rating score sign vote amount label layer rssi signal size
        byte distance cost price capacity frequency rate per type kind flag is unit tz timezone
        lat lon lng latitude longitude x y z age birth born dob birthday geburt naissance
        nacimiento sentiment polarity update candidate holiday latency delay lag rtt response
        reaction""",
    "remark": """class status role gender sex group channel note comment remark text message
        subject category department color colour""",
    "node": "user person member player node",
    "created": "created",
    "bookkeeping": "updated modified inserted exported uploaded logged",
    "event": "event action op operation",
    "place": """place location loc room ward site station venue area zone cell building floor
        ort raum zimmer lieu salle lugar sala luogo""",
}

# Ambiguous words, which count as parts of a date only if another column names a part too.
WEAK_PARTS = {"tag": "day", "dd": "day", "mon": "month", "hr": "hour", "min": "minute"}
WEAK_PARTS |= {"sec": "second", "ss": "second", "an": "year", "ay": "month", "std": "hour"}

# If several columns give the same time, the column whose name comes first here is read.
PLAINEST = "t time timestamp ts datetime start begin end stop duration"

NODE_PAIRS = """u/v v/w i/j u/i src/dst src/dest src/tgt src/trg src/target source/target
    source/destination source/dest source/dst from/to origin/destination sender/receiver
    sender/recipient caller/callee actor/recipient tail/head ego/alter von/nach von/an
    quelle/ziel sender/empfanger de/vers de/para source/cible origen/destino
    origem/destino van/naar"""
NODE_WORDS = "node nodeid id vertex user userid person actor individual ind name n v"
