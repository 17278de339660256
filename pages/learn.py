"""Learn: why does it work this way?"""

from lsfo_app.shell import navigation
from lsfo_app.views.learn import course

navigation.enter_page("learn", sidebar=False)
lesson, presenting = course.read_address()
course.show_bar(lesson, presenting)
course.show_lesson(lesson, presenting)
