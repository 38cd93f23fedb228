! The precision of every real, which is that of Abaqus/Standard.
module critplane_kinds
  implicit none
  private
  public :: dp, all_finite

  integer, parameter :: dp = selected_real_kind(15, 307)

contains

  ! False if any value is NaN or infinite. Not every compiler that Abaqus uses has ieee_is_finite.
  pure logical function all_finite(values)
    real(dp), intent(in) :: values(:)

    all_finite = sum(abs(values)) <= huge(values)
  end function all_finite

end module critplane_kinds
