include $(wildcard *.mk)
