SHLIBOBJS += ext/common/clip_xml.o
